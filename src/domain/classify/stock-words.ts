/** A message made only of these words says no more than its status does. */
export const STOCK_WORDS: ReadonlySet<string> = new Set(
  `a an the with of request response failed failure error errors status code http https axios axioserror server client
   responded returned replied answered target remote api call bad unauthorized forbidden not found conflict entity
   content unprocessable too many requests internal service unavailable gateway validation exception occurred invalid
   given data was unexpected unknown one or more`.split(/\s+/),
);
