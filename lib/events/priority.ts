/** Ant's priorities, the most severe first. */
export const PRIORITIES = ['error', 'warn', 'info', 'verbose', 'debug'] as const;

/** How severe a message is. As a level, the least severe priority that a logger shows. */
export type Priority = (typeof PRIORITIES)[number];

export function rank(priority: Priority): number {
  return PRIORITIES.indexOf(priority);
}

export function isShown(priority: Priority, level: Priority): boolean {
  return priority === level || rank(priority) < rank(level);
}

export function isPriority(value: unknown): value is Priority {
  return PRIORITIES.includes(value as Priority);
}
