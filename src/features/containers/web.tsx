import { addToDashboard } from '../../clients/web/features.js';
import { heading } from '../../clients/web/lib/format.js';
import { Card, Facts, Time } from '../../clients/web/parts/basics.js';
import type { Markup } from '../../clients/web/types.js';
import type { FaultView } from './view.js';

addToDashboard({
  cards: ({ fault }) => fault && <Fault fault={fault} />,
  makesNoCall: ({ fault }) => Boolean(fault),
  proposalWording: { remediate: 'apply the remedy' },
});

function Fault({ fault }: { fault: FaultView }): Markup {
  const { workload, signals, lastSignalAt, remedy, plan, outcome, problem } = fault;
  const facts = {
    Workload: workload ?? 'None that is listed',
    Signals: (
      <>
        {signals}, the last <Time at={lastSignalAt} />
      </>
    ),
    Remedy: remedy && heading(remedy),
    Plan: plan,
    Outcome: outcome && heading(outcome),
    Problem: problem,
  };
  return (
    <Card title={`Container fault: ${fault.class}`}>
      <Facts facts={facts} />
    </Card>
  );
}
