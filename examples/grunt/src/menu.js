console.log(['Home', 'About'].join(' | '));
