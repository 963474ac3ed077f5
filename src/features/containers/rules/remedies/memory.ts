export const MEBIBYTE = 2 ** 20;

const POWERS = 'KMGTPE';

/** Bytes, from a Kubernetes quantity: 512Mi, 1.5Gi, 500M, 129e6, or the 1288490188800m that 1.2Gi is stored as. */
export function parseMemory(quantity: string): number | undefined {
  const [, figure, unit = '', binary] = /^(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)(?:([kKMGTPEm])(i)?)?$/.exec(quantity) ?? [];
  if (figure === undefined || (unit === 'm' && binary)) return undefined;
  const power = unit ? POWERS.indexOf(unit.toUpperCase()) + 1 : 0;
  return Math.ceil(unit === 'm' ? Number(figure) / 1000 : Number(figure) * (binary ? 1024 : 1000) ** power);
}

export function formatMemory(bytes: number): string {
  if (bytes % (1024 * MEBIBYTE) === 0) return `${bytes / (1024 * MEBIBYTE)}Gi`;
  return bytes % MEBIBYTE === 0 ? `${bytes / MEBIBYTE}Mi` : String(bytes);
}
