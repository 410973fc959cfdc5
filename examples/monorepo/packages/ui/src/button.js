exports.label = (total) => `Pay ${total}`;
// TODO: show the currency
