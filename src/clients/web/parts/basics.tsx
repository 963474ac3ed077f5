import { useEffect } from 'preact/hooks';
import { heading, relative, STATUS_TONES } from '../lib/format.js';
import type { Live } from '../lib/hooks.js';
import { stringifyJson } from '../lib/json.js';
import type { Markup, Status, Tone } from '../types.js';

export function PageHead({ title, above, children }: { title: string; above?: Markup; children?: Markup }): Markup {
  useEffect(() => {
    document.title = `${title.slice(0, 80)} · Reprise`;
  }, [title]);
  return (
    <header class="page-head">
      <div>
        {above && <div class="line">{above}</div>}
        <h1>{title}</h1>
      </div>
      {children && <div class="line">{children}</div>}
    </header>
  );
}

export function Card({
  title,
  aside,
  tone,
  children,
}: {
  title: string;
  aside?: Markup;
  tone?: Tone;
  children: Markup;
}): Markup {
  return (
    <section class={`card ${tone ?? ''}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Badge({ tone = 'plain', children }: { tone?: Tone; children: Markup }): Markup {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function StatusBadge({ status }: { status: Status }): Markup {
  return <Badge tone={STATUS_TONES[status]}>{heading(status)}</Badge>;
}

export function Time({ at }: { at: string }): Markup {
  return (
    <time datetime={at} title={new Date(at).toLocaleString()}>
      {relative(at)}
    </time>
  );
}

/** Those with no value are left out. */
export function Facts({ facts }: { facts: Record<string, Markup> }): Markup {
  const given = Object.entries(facts).filter(([, value]) => value);
  return (
    <dl class="facts">
      {given.map(([name, value]) => (
        <>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </>
      ))}
    </dl>
  );
}

export function JsonBlock({ value }: { value: unknown }): Markup {
  return <pre>{stringifyJson(value, 2)}</pre>;
}

export function Folded({ summary, value }: { summary: string; value: unknown }): Markup {
  return (
    <details>
      <summary>{summary}</summary>
      <JsonBlock value={value} />
    </details>
  );
}

/** A sender may have given the address, so only a web address becomes a link. */
export function OutsideLink({ url, children }: { url: string; children: Markup }): Markup {
  if (!/^https?:\/\/\S+$/i.test(url)) return url;
  return (
    <a href={url} title={url} target="_blank" rel="noopener noreferrer">
      {children} ↗
    </a>
  );
}

export function Problem({ text }: { text?: string }): Markup {
  return text ? (
    <p class="notice bad" role="alert">
      {text}
    </p>
  ) : null;
}

/** What has been read, under a warning where it may be out of date. */
export function loaded<T>({ data, error }: Live<T>, show: (data: T) => Markup): Markup {
  const problem = error && `${error.message}${data ? ' What you see may be out of date.' : ''}`;
  const waiting = !error && <p class="empty loading">Loading…</p>;
  return (
    <>
      <Problem text={problem} />
      {data ? show(data) : waiting}
    </>
  );
}
