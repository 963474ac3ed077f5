import { sourceKey } from '../domain/source-name.js';
import { MODES, type Mode } from '../domain/words.js';

interface Entry {
  mode?: Mode;
  target?: string;
}

/**
 * The config's sources, found by any spelling of their names. Entries whose names differ only in spelling keep their
 * own settings, but share the strictest of their modes, so that a sender gains nothing by choosing between them.
 */
export class SourceTable<Source extends Entry> extends Map<string, Source> {
  private readonly byKey = new Map<string, { name: string; source: Source }>();

  constructor(entries: ReadonlyMap<string, Source>, defaultMode: Mode = 'auto') {
    super(entries);
    const strictness = ([, { mode }]: [string, Source]): number => MODES.indexOf(mode ?? defaultMode);
    for (const [name, source] of [...entries].sort((a, b) => strictness(b) - strictness(a))) {
      const strictest = this.byKey.get(sourceKey(name));
      if (!strictest) {
        this.byKey.set(sourceKey(name), { name, source });
        continue;
      }
      this.set(name, { ...source, mode: strictest.source.mode });
      // A third spelling could mean either, so its target is left to a person.
      if (source.target !== strictest.source.target) strictest.source = { ...strictest.source, target: undefined };
    }
  }

  override get(name: string): Source | undefined {
    return super.get(name) ?? this.byKey.get(sourceKey(name))?.source;
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** The name as the config spells it, where it lists the source. */
  listedAs(name: string): string | undefined {
    return super.has(name) ? name : this.byKey.get(sourceKey(name))?.name;
  }

  /** Equal for two names exactly where they mean one source. */
  identity(name: string): string {
    return this.listedAs(name) ?? sourceKey(name);
  }
}
