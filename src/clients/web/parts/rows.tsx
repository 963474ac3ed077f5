import { link } from '../lib/address.js';
import { counted, heading, number, spoken } from '../lib/format.js';
import type { FailureSummary, IncidentSummary, Markup } from '../types.js';
import { Badge, StatusBadge, Time } from './basics.js';

function Row({
  href,
  title,
  at,
  id,
  of: { status, source, target, category, severity, assignee },
  children,
}: {
  href: string;
  title: string;
  at: string;
  id?: string;
  of: FailureSummary | IncidentSummary;
  children?: Markup;
}): Markup {
  const way = target && target !== source ? `${source} → ${target}` : source;
  const isUrgent = (severity === 'critical' || severity === 'high') && status === 'awaiting_approval';
  const about = [way, category && spoken(category), assignee && `assigned to ${assignee}`, id];
  return (
    <li>
      <a class="row" href={href}>
        <span class="row-title">{title || 'No message'}</span>
        <span class="row-about quiet">{about.filter(Boolean).join(' · ')}</span>
        <span class="row-tags line">
          {children}
          {isUrgent && <Badge tone="bad">{heading(severity)}</Badge>}
        </span>
        <span class="row-status">
          <StatusBadge status={status} />
        </span>
        <span class="row-time quiet">
          <Time at={at} />
        </span>
      </a>
    </li>
  );
}

export function FailureRows({ items }: { items: FailureSummary[] }): Markup {
  return (
    <ul class="rows">
      {items.map((item) => (
        <Row
          key={item.id}
          href={link(`failures/${item.id}`)}
          title={item.message}
          at={item.receivedAt}
          id={item.id}
          of={item}
        >
          {item.marked && <Badge tone="warn">Outcome unknown</Badge>}
        </Row>
      ))}
    </ul>
  );
}

export function IncidentRows({ items }: { items: IncidentSummary[] }): Markup {
  return (
    <ul class="rows">
      {items.map((incident) => {
        const { id, title, lastSeenAt, count, counts, status, marked } = incident;
        const part = counts[status] === count ? '' : `${number(counts[status] ?? 0)} of `;
        return (
          <Row key={id} href={link(`incidents/${id}`)} title={title} at={lastSeenAt} of={incident}>
            <strong>
              {part}
              {counted(count, 'item')}
            </strong>
            {marked > 0 && <Badge tone="warn">{number(marked)} of unknown outcome</Badge>}
          </Row>
        );
      })}
    </ul>
  );
}
