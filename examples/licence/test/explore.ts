export default { samples: { 'apply/event:paid': { status: 'paid', pence: 12_000, currency: 'gbp' } } };
