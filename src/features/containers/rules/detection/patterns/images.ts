import { anyOf, COULD_NOT, type PatternGroup } from './pattern.js';

const PUSHING = /\bpush(?:ing|ed)?\b|\blog(?:ging)? ?in\b(?! attempts|')/;

export const IMAGE_PULL: PatternGroup = {
  class: 'image_pull',
  patterns: [
    {
      name: 'image-reason',
      text: anyOf(
        /imagepullbackoff|errimage(?:never)?pull|invalidimagename|imageinspecterror|registryunavailable/,
        /cannotpull(?:container|image)|imagepull(?:error|fail)|pullimage(?:error|fail)|(?:failed|err)(?:to)?pullimage/,
        /signaturevalidationfailed|imagenotfound\b|dockerpullerror/,
      ),
    },
    { name: 'image-back-off', text: /back[- ]?(?:ing )?off (?:\S+ )?pulling|image[-_ ]pull[-_ ]back[-_ ]?off/ },
    {
      name: 'pull-failed',
      text: anyOf(
        /(?:fail(?:ed|ing|ure|s)?|errors?|unable|cannot|can't|could ?n[o']t)(?: occurred)?(?: to| while| when| during| in| on|.{0,20} trying to)? pull(?:ing)?\b(?:.{0,40}\b(?:images?\b|layers?\b|manifest\b|repository \S+\/|registry auth)| \\?[`"'][\w./:-]{1,200}:[\w.-]+\\?[`"']| [\w.:-]{1,80}\/[\w./-]{1,120}:\w)/,
        /errors? occurred while pulling:|(?:not continuing with|attempting next endpoint for) pull after error/,
        /post \/v[\d.]+\/images\/create returned error/,
      ),
      unless: /image ?pull ?secrets \(|\bgit\b(?![.-])/,
    },
    {
      name: 'pull-call-failed',
      text: anyOf(
        /\bpull(?:ing)? ?image\b(?! ?pull).{0,250}\bfailed/,
        /\b(?:image|docker|podman)[-_ ]pull(?:ing)?[-_ ](?:has )?(?:fail|error|timed out)/,
        /\bpull (?:of|for) (?:the )?image\b.{0,120}(?:failed|timed out)|(?:timed out|timeout) (?:while )?pulling (?:\w+ )?image/,
        /image.{0,120}(?:can't|cannot|could not) be (?:pulled|accessed on a registry)/,
        /(?:cancel|stop) pulling image .{0,200}(?:no progress|context canceled)/,
      ),
    },
    {
      name: 'registry-refused',
      text: anyOf(
        /pull access denied|no pull access|(?:reached|exceeded).{0,40}pull rate limit|pull qps exceeded/,
        /(?:^|daemon: |message: |desc = |error:? )toomanyrequests: /,
        /failed to authorize: failed to fetch (?:anonymous|oauth) token/,
      ),
    },
    // The daemon asks a registry for nothing but images, and any link but a manifest's has been taken out by now.
    {
      name: 'registry-unreachable',
      text: anyOf(
        /error response from daemon: (?:(?:get|head) \\?"?(?:~|https?:)|unauthorized|denied|error from registry)/,
        /\b(?:get|head) \\?"?https?:\/\/[\w.:-]{1,100}\/v2\/[\w./-]{1,200}\/manifests\/\S{1,100}: [a-z]/,
        /initializing source docker:\/\/|pinging (?:container|docker) registry \S+: /,
        /failed to resolve (?:reference \\?"?[\w.-]+[:/]|source metadata for)/,
      ),
      unless: PUSHING,
    },
    {
      name: 'image-missing',
      text: anyOf(
        /manifest (?:for \S+ not found|unknown)|\bmanifest_unknown\b|reading manifest \S+ in \S+: /,
        /no matching manifest for|no match for platform in manifest|no image found in (?:manifest list|image index)/,
        /no such image\b|image not known|not present with pull policy of never/,
        /\bimage \\?["']?[\w./-]{1,200}:[\w.-]+\\?["']? (?:was )?(?:not found|does not exist)(?! locally)/,
        /daemon: repository \S+ not found|tag \S+ not found in repository/,
      ),
      // Cleaning up meets missing images all the time. The same words inside an image's name say nothing.
      unless:
        /(?<![\w/-])(?:remov|delet|prun|garbage)(?!\w{0,20}(?:\/|:\w))|\brmi\b|daemon lookup|\bpulling\W*$|level=(?:info|debug) msg="image /,
    },
    {
      name: 'image-name',
      text: anyOf(
        /failed to apply default image tag|(?:couldn't|failed to) parse image (?:reference|name)/,
        /(?:docker|daemon): invalid reference format|short-name \S+ did not resolve/,
      ),
    },
    {
      name: 'download-failed',
      text: anyOf(
        `${COULD_NOT} (?:fetch|download|resolve|inspect|unpack|get sandbox|get the sandbox) (?:the )?(?:(?:container|docker) image|image (?:to digest|on snapshotter|\\\\?["']?[\\w./-]{1,200}[:@](?!/)\\w))`,
        /failed to (?:register|extract) layer|filesystem layer verification failed|failed commit on ref \W{1,2}layer/,
        /failed to copy: httpread|error (?:downloading|pulling) (?:dependent )?layers|reading blob sha256:\w+: /,
      ),
      unless: PUSHING,
    },
  ],
};
