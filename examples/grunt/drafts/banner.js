// JSHint fails the release on this comparison.
console.log(new Date().getDay() == 5 ? 'Sale' : 'Welcome');
