interface Route {
  method: string;
  segments: string[];
}

const routes: Route[] = [];

const segmentsOf = (path: string): string[] => path.split('/').filter((segment) => segment !== '');

export function addRoute(method: string, path: string): void {
  routes.push({ method, segments: segmentsOf(path) });
}

/**
 * The plain spelling of a path that names one of our routes under `prefix`, or undefined if it
 * names none. `/%70roducts` is `/products` (RFC 3986, 6.2.2.2). Parameters stay as they were sent.
 */
export function plainPathOf(method: string, path: string, prefix: string): string | undefined {
  const given = path
    .replace(/(?<=.)\/$/, '')
    .split('/')
    .slice(1);
  const prefixSegments = segmentsOf(prefix);
  const length = given.length - prefixSegments.length;
  const first = decodeUnreserved(given[prefixSegments.length] ?? '').toLowerCase();
  for (const route of routes) {
    if (route.method !== method || route.segments.length !== length) continue;
    // This runs for every request, and the first segment rules out nearly every route.
    if (route.segments[0] !== first) continue;
    const wanted = [...prefixSegments, ...route.segments];
    const isParameter = (index: number): boolean => wanted[index]?.startsWith(':') ?? false;
    const plain = given.map((segment, index) =>
      isParameter(index) ? segment : decodeUnreserved(segment),
    );
    // Express ignores letter case.
    const fits = (segment: string, index: number): boolean =>
      isParameter(index) || segment.toLowerCase() === wanted[index]?.toLowerCase();
    if (plain.every(fits)) return `/${plain.join('/')}${path.endsWith('/') ? '/' : ''}`;
  }
  return undefined;
}

const decodeUnreserved = (segment: string): string =>
  segment.replace(/%([\da-f]{2})/gi, (escape, hex: string) => {
    const character = String.fromCharCode(parseInt(hex, 16));
    return /[\w.~-]/.test(character) ? character : escape;
  });
