import { useState } from 'preact/hooks';
import type { Markup, Stats, Tone } from '../types.js';

export interface Series<Point> {
  label: string;
  tone: Tone;
  of(point: Point): number | null;
}

type Step = Stats['step'] | 'week';

const TIME_FORMATS: Record<Step, Intl.DateTimeFormatOptions> = {
  minute: { timeStyle: 'short' },
  hour: { month: 'short', day: 'numeric', hour: 'numeric', minute: '2-digit' },
  day: { month: 'short', day: 'numeric', timeZone: 'UTC' },
  week: { month: 'short', day: 'numeric', timeZone: 'UTC' },
};

/** Stacked bars, one for each step. Pointing, touching or the arrow keys read a step's values out. */
export function Chart<Point extends { at: string }>({
  points: trend,
  step,
  title,
  series,
  format,
}: {
  points: Point[];
  step: Step;
  title: string;
  series: Series<Point>[];
  format(value: number | null): string;
}): Markup {
  const [chosen, choose] = useState<number>();
  const most = Math.max(...trend.map((point) => series.reduce((sum, { of }) => sum + (of(point) ?? 0), 0)));
  const when = (point?: Point) => point && new Date(point.at).toLocaleString([], TIME_FORMATS[step]);
  const point = trend[chosen ?? -1];
  const move = ({ key }: KeyboardEvent) => {
    const by = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    if (by !== 0) choose(((chosen ?? 0) + by + trend.length) % trend.length);
  };
  const leave = () => choose(undefined);
  return (
    <figure class="chart">
      <figcaption class="line quiet" aria-live="polite">
        {series.map(({ label, tone, of }) => (
          <span class={`key ${tone}`}>
            {label}
            {point && (
              <>
                {' '}
                <strong>{format(of(point))}</strong>
              </>
            )}
          </span>
        ))}
        <span class="end">{point ? when(point) : most > 0 && `Peak ${format(most)}`}</span>
      </figcaption>
      <svg
        viewBox={`0 0 ${trend.length} 100`}
        preserveAspectRatio="none"
        role="img"
        tabindex={0}
        aria-label={`${title} by ${step}. The arrow keys read each ${step}.`}
        onKeyDown={move}
        onBlur={leave}
        onMouseLeave={leave}
      >
        {trend.map((each, index) => {
          let top = 100;
          return (
            // biome-ignore lint/a11y/noStaticElementInteractions: the chart's arrow keys do the same
            <g key={each.at} onMouseEnter={() => choose(index)}>
              <rect class={index === chosen ? 'slot chosen' : 'slot'} x={index} width="1" height="100" />
              {series.map(({ tone, of }) => {
                const height = most > 0 ? ((of(each) ?? 0) / most) * 100 : 0;
                top -= height;
                return <rect class={tone} x={index + 0.12} y={top} width="0.76" height={height} />;
              })}
            </g>
          );
        })}
      </svg>
      <div class="line quiet">
        <span>{when(trend[0])}</span>
        <span class="end">{step === 'week' ? 'This week' : 'Now'}</span>
      </div>
    </figure>
  );
}
