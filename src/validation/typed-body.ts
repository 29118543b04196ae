/**
 * The type of a service's body. What a caller writes out is held to `Shape`. What has no known
 * keys, such as `unknown` or a `Record`, is let through, since the service checks every body.
 */
export type TypedBody<Given, Shape> = [keyof Given] extends [never]
  ? Given
  : string extends keyof Given
    ? Given
    : Shape;
