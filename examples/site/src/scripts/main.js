// TODO: greet in the visitor's language
console.log('Hello');
