export const STOREFRONT = new URL('http://127.0.0.1:3000/storefronts/web');
