const knobs: Record<string, number> = JSON.parse(process.env.K ?? '{}');
(globalThis as unknown as { knobs: unknown }).knobs = knobs;
export function K(name: string, value: number): number {
  return knobs[name] ?? value;
}
