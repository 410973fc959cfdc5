exports.routes = ['/cart', '/checkout'];
