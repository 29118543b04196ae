import { RE2JS } from 're2js';

interface Pattern {
  test(text: string): boolean;
  /** Ajv keeps one matcher for each distinct result. */
  toString(): string;
}

const REPEATED_GROUP = /\)[*+{]/;
const SPACES = '\\t-\\r \\u00a0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000\\ufeff';

/**
 * A repeated group is what makes a backtracking engine take exponential time, so such patterns run
 * on RE2, in linear time. RE2 has no lookaround or backreference; those patterns rely on the
 * deadline around every check.
 */
function compile(source: string): Pattern {
  const native = compileNative(source);
  if (!REPEATED_GROUP.test(source)) return native;
  try {
    const linear = RE2JS.compile(RE2JS.translateRegExp(withEcmaClasses(source)));
    return { test: (text) => linear.test(text), toString: () => native.toString() };
  } catch {
    return native;
  }
}

function compileNative(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    // Everyday escapes such as `\-` are errors in Unicode mode.
    return new RegExp(source);
  }
}

/** RE2 draws `\s` and `.` differently from ECMAScript. */
const withEcmaClasses = (source: string): string =>
  source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\./gs, (token) => {
    if (token === '.') return '[^\\n\\r\\u2028\\u2029]';
    if (token === '\\s') return `[${SPACES}]`;
    if (token === '\\S') return `[^${SPACES}]`;
    return token.replace(/\\./gs, (escape) => (escape === '\\s' ? SPACES : escape));
  });

export const compilePattern = Object.assign(compile, { code: 'compilePattern' });
