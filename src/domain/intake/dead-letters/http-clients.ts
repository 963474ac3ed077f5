import { isObject, type Json } from '../../json/value.js';
import { pick, places } from '../pick.js';
import { type Content, fromBody, type LetterFormat } from './letter.js';

const REQUESTS_BODY = places('request.body', 'response.request.body');

/** What `JSON.stringify` makes of an AxiosError. */
export const axios: LetterFormat = {
  name: 'axios',
  read(error) {
    const { config, name, isAxiosError } = error;
    if (!isObject(config) || !(name === 'AxiosError' || isAxiosError || 'transitional' in config)) return undefined;
    return { ...requestBody(config.data), error };
  },
};

/** The attributes of a `requests` exception or response, under their own names. */
export const requests: LetterFormat = {
  name: 'requests',
  read(error) {
    const response = isObject(error.response) ? error.response : error;
    if (!('status_code' in response && ('text' in response || 'reason' in response))) return undefined;
    return { ...requestBody(pick(error, REQUESTS_BODY, (body) => body)), error };
  },
};

function requestBody(body: Json | undefined): Content {
  const content = fromBody(body);
  if (!content.payload) return { payloadDoubt: 'The error does not hold the body of the request that failed.' };
  const { value } = content.payload;
  // A stream or a form's parts leave an object of their inner workings.
  const isJson = typeof body === 'string' ? typeof value !== 'string' : isObject(body) && !('_streams' in body);
  return isJson ? content : { ...content, payloadDoubt: 'The body of the request that failed was not JSON.' };
}
