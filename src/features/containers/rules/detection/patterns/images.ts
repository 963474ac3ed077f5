import { COULD_NOT, type PatternGroup, regex } from './pattern.js';

const PUSHING = /\bpush(?:ing|ed)?\b|\blog(?:ging)? ?in\b(?! attempts|')/;
const FAILED = /(?:fail(?:ed|ing|ure|s)?|errors?|unable|cannot|can't|could ?n[o']t)(?: occurred)?/;
const WHILE = /(?: to| while| when| during| in| on|.{0,20} trying to)?/;
const IMAGE_WORD = /.{0,40}\b(?:images?\b|layers?\b|manifest\b|repository \S+\/|registry auth)/;
const QUOTED_IMAGE = /\\?[`"'][\w./:-]{1,200}:[\w.-]+\\?[`"']/;
const IMAGE_PATH = /[\w.:-]{1,80}\/[\w./-]{1,120}:\w/;
const FETCH = /(?:fetch|download|resolve|inspect|unpack|get sandbox|get the sandbox)/;
const WHICH_IMAGE = /(?:to digest|on snapshotter|\\?["']?[\w./-]{1,200}[:@](?!\/)\w)/;

export const IMAGE_PULL: PatternGroup = {
  class: 'image_pull',
  patterns: [
    {
      name: 'image-reason',
      wordings: [
        { text: /imagepullbackoff/, example: 'Reason: ImagePullBackOff' },
        { text: /errimage(?:never)?pull/, example: 'cart-0   0/1   Init:ErrImagePull   0   4m' },
        { text: /invalidimagename/, example: 'Reason: InvalidImageName' },
        { text: /imageinspecterror/, example: 'Reason: ImageInspectError' },
        { text: /registryunavailable/, example: 'Reason: RegistryUnavailable' },
        { text: /cannotpull(?:container|image)/, example: 'CannotPullContainerError: cart:9' },
        { text: /imagepull(?:error|fail)/, example: 'cart stopped: ImagePullFailure' },
        { text: /pullimage(?:error|fail)/, example: 'cart stopped: PullImageError' },
        { text: /(?:failed|err)(?:to)?pullimage/, example: 'Warning FailedToPullImage cart' },
        { text: /signaturevalidationfailed/, example: 'Reason: SignatureValidationFailed' },
        { text: /imagenotfound\b/, example: 'docker.errors.ImageNotFound: cart:9' },
        { text: /dockerpullerror/, example: 'DockerPullError: cart:9' },
      ],
    },
    {
      name: 'image-back-off',
      wordings: [
        { text: /back[- ]?(?:ing )?off (?:\S+ )?pulling/, example: 'Backing off pulling "shop/cart:9"' },
        { text: /image[-_ ]pull[-_ ]back[-_ ]?off/, example: 'cart is in image pull back-off' },
      ],
    },
    {
      name: 'pull-failed',
      wordings: [
        {
          text: regex`${FAILED}${WHILE} pull(?:ing)?\b(?:${IMAGE_WORD}| ${QUOTED_IMAGE}| ${IMAGE_PATH})`,
          example: 'Failed to pull quay.example/shop/cart:9: EOF',
        },
        { text: /errors? occurred while pulling:/, example: '2 errors occurred while pulling:' },
        {
          text: /(?:not continuing with|attempting next endpoint for) pull after error/,
          example: 'Not continuing with pull after error: EOF',
        },
        {
          text: /post \/v[\d.]+\/images\/create returned error/,
          example: 'Handler for POST /v1.44/images/create returned error: EOF',
        },
      ],
      unless: /image ?pull ?secrets \(|\bgit\b(?![.-])/,
    },
    {
      name: 'pull-call-failed',
      wordings: [
        {
          text: /\bpull(?:ing)? ?image\b(?! ?pull).{0,250}\bfailed/,
          example: 'PullImage "cart:9" from image service failed',
        },
        {
          text: /\b(?:image|docker|podman)[-_ ]pull(?:ing)?[-_ ](?:has )?(?:fail|error|timed out)/,
          example: 'Image pull timed out for cart',
        },
        {
          text: /\bpull (?:of|for) (?:the )?image\b.{0,120}(?:failed|timed out)/,
          example: 'The pull of image cart:9 timed out',
        },
        { text: /(?:timed out|timeout) (?:while )?pulling (?:\w+ )?image/, example: 'Timeout while pulling the image' },
        {
          text: /image.{0,120}(?:can't|cannot|could not) be (?:pulled|accessed on a registry)/,
          example: "The image cart:9 can't be pulled",
        },
        {
          text: /(?:cancel|stop) pulling image .{0,200}(?:no progress|context canceled)/,
          example: 'cancel pulling image cart:9 because of no progress in 5m',
        },
      ],
    },
    {
      name: 'registry-refused',
      wordings: [
        { text: /pull access denied/, example: 'pull access denied for cart' },
        { text: /no pull access/, example: 'repository cart: no pull access' },
        { text: /(?:reached|exceeded).{0,40}pull rate limit/, example: 'You have reached your pull rate limit' },
        { text: /pull qps exceeded/, example: 'cart: pull QPS exceeded' },
        { text: /(?:^|daemon: |message: |desc = |error:? )toomanyrequests: /, example: 'toomanyrequests: retry later' },
        {
          text: /failed to authorize: failed to fetch (?:anonymous|oauth) token/,
          example: 'failed to authorize: failed to fetch anonymous token: 403',
        },
      ],
    },
    // The daemon asks a registry for nothing but images, and any link but a manifest's has been taken out by now.
    {
      name: 'registry-unreachable',
      wordings: [
        {
          text: /error response from daemon: (?:(?:get|head) \\?"?(?:~|https?:)|unauthorized|denied|error from registry)/,
          example: 'Error response from daemon: unauthorized',
        },
        {
          text: /\b(?:get|head) \\?"?https?:\/\/[\w.:-]{1,100}\/v2\/[\w./-]{1,200}\/manifests\/\S{1,100}: [a-z]/,
          example: 'Head "https://quay.example/v2/cart/manifests/9": EOF',
        },
        { text: /initializing source docker:\/\//, example: 'initializing source docker://cart:9: EOF' },
        {
          text: /pinging (?:container|docker) registry \S+: /,
          example: 'pinging container registry quay.example: no route to host',
        },
        {
          text: /failed to resolve (?:reference \\?"?[\w.-]+[:/]|source metadata for)/,
          example: 'failed to resolve reference "quay.example/cart:9"',
        },
      ],
      unless: PUSHING,
    },
    {
      name: 'image-missing',
      wordings: [
        { text: /manifest (?:for \S+ not found|unknown)/, example: 'manifest for cart:9 not found' },
        { text: /\bmanifest_unknown\b/, example: '{code: MANIFEST_UNKNOWN}' },
        {
          text: /reading manifest \S+ in \S+: /,
          example: 'reading manifest 9 in quay.example/shop/cart: name unknown',
        },
        { text: /no matching manifest for/, example: 'no matching manifest for linux/arm64' },
        { text: /no match for platform in manifest/, example: 'cart:9: no match for platform in manifest' },
        { text: /no image found in (?:manifest list|image index)/, example: 'no image found in image index for arm64' },
        { text: /no such image\b/, example: 'No such image: cart:9' },
        { text: /image not known/, example: 'cart:9: image not known' },
        { text: /not present with pull policy of never/, example: 'cart:9 is not present with pull policy of Never' },
        {
          text: /\bimage \\?["']?[\w./-]{1,200}:[\w.-]+\\?["']? (?:was )?(?:not found|does not exist)(?! locally)/,
          example: 'image "cart:9" not found',
        },
        { text: /daemon: repository \S+ not found/, example: 'Error response from daemon: repository cart not found' },
        { text: /tag \S+ not found in repository/, example: 'Tag 9 not found in repository shop/cart' },
      ],
      // Cleaning up meets missing images all the time. The same words inside an image's name say nothing.
      unless: [
        {
          text: /(?<![\w/-])(?:remov|delet|prun|garbage)(?!\w{0,20}(?:\/|:\w))/,
          example: 'Pruning: No such image: cart:8',
        },
        { text: /\brmi\b/, example: 'docker rmi: No such image: cart:8' },
        { text: /daemon lookup/, example: 'daemon lookup: No such image: cart:9' },
        { text: /\bpulling\W*(?![\s\S])/, example: 'No such image: cart:9, pulling...' },
        { text: /level=(?:info|debug) msg="image /, example: 'level=info msg="image cart:9 not found"' },
      ],
    },
    {
      name: 'image-name',
      wordings: [
        { text: /failed to apply default image tag/, example: 'Failed to apply default image tag "cart::9"' },
        {
          text: /(?:couldn't|failed to) parse image (?:reference|name)/,
          example: 'couldn\'t parse image reference "cart::9"',
        },
        { text: /(?:docker|daemon): invalid reference format/, example: 'docker: invalid reference format.' },
        { text: /short-name \S+ did not resolve/, example: 'short-name "cart" did not resolve to an alias' },
      ],
    },
    {
      name: 'download-failed',
      wordings: [
        {
          text: regex`${COULD_NOT} ${FETCH} (?:the )?(?:(?:container|docker) image|image ${WHICH_IMAGE})`,
          example: 'Unable to fetch container image cart:9',
        },
        { text: /failed to (?:register|extract) layer/, example: 'failed to extract layer sha256:77: unexpected EOF' },
        {
          text: /filesystem layer verification failed/,
          example: 'filesystem layer verification failed for digest sha256:77',
        },
        { text: /failed commit on ref \W{1,2}layer/, example: 'failed commit on ref "layer-sha256:77"' },
        { text: /failed to copy: httpread/, example: 'failed to copy: httpReadSeeker: failed open' },
        { text: /error (?:downloading|pulling) (?:dependent )?layers/, example: 'error downloading dependent layers' },
        { text: /reading blob sha256:\w+: /, example: 'reading blob sha256:77: EOF' },
      ],
      unless: PUSHING,
    },
  ],
};
