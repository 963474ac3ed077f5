import { addToDashboard } from '../../clients/web/features.js';
import { useLive } from '../../clients/web/lib/hooks.js';
import { Card } from '../../clients/web/parts/basics.js';
import type { Markup } from '../../clients/web/types.js';
import type { Passage } from './rules/passages.js';

addToDashboard({ incidentCards: ({ id }) => <Passages id={id} /> });

function Passages({ id }: { id: string }): Markup {
  const passages = useLive<{ items: Passage[] }>(`incidents/${id}/runbooks`, 30_000).data?.items ?? [];
  if (passages.length === 0) return null;
  return (
    <Card title="From the runbooks">
      {passages.map(({ title, text }) => (
        <div class="note">
          <p class="quiet">{title}</p>
          <p>{text}</p>
        </div>
      ))}
    </Card>
  );
}
