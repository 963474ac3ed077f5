# Reprise's side of the shop. Both the Node and the Python service work with it: see README.md.
tokens:
  shop:
    role: intake
    token: ${SHOP_TOKEN}
    sources: [shop]
    targets: [save-order, reserve-stock, release-stock, charge-card, refund-card, ship-order]

# Each function writes one row, under a name that a repeat would use too.
targets:
  save-order: { handler: true, idempotency: safe }
  reserve-stock: { handler: true, idempotency: key }
  release-stock: { handler: true, idempotency: safe }
  charge-card: { handler: true, idempotency: key }
  refund-card: { handler: true, idempotency: safe }
  ship-order: { handler: true, idempotency: key }

sagas:
  order:
    compensate: auto
    steps:
      - { name: reserve, target: reserve-stock, undo: release-stock }
      - { name: charge, target: charge-card, undo: refund-card }
      - { name: ship, target: ship-order }
