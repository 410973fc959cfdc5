import { isLikelyHolder, type Secret, secretsIn } from './forms';

export type Variables = Readonly<Record<string, string | undefined>>;

/** The system searches the whole environment for each value, so reading them all takes the square of their number. */
const FEW_VARIABLES = 300;

/** Finds the secrets in an environment that may change. */
export class EnvironmentSecrets {
  private readonly seen = new Map<string, { value: string; isLikely: boolean }>();

  constructor(
    private readonly variables: () => Variables,
    private readonly found: (secret: Secret) => void,
  ) {}

  get isSmall(): boolean {
    return this.seen.size <= FEW_VARIABLES;
  }

  /** The `likely` variables are the new ones, and those whose name or last value suggests a secret. */
  read(which: 'all' | 'likely'): void {
    // A test may have put anything in the place of process.env.
    const variables = Object(this.variables()) as Record<string, unknown>;
    // Object.keys would search the environment for each name.
    for (const name of Object.getOwnPropertyNames(variables)) {
      const known = this.seen.get(name);
      if (known && !known.isLikely && which === 'likely') continue;
      const value = variables[name];
      if (typeof value !== 'string' || value === known?.value) continue;
      this.seen.set(name, { value, isLikely: known !== undefined || isLikelyHolder(name, value) });
      for (const secret of secretsIn(name, value)) this.found(secret);
    }
  }
}
