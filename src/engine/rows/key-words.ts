/** Names stay whole, since sun cream is no kin of sun dried tomatoes. So does a UUID, whose short parts would match by chance. */
const WORD = /[\dA-Fa-f]{8}(?:-[\dA-Fa-f]{4}){3}-[\dA-Fa-f]{12}|[\p{L}\p{M}\p{N}]+(?: +[\p{L}\p{M}\p{N}]+)*/gu;
const MOST_WORDS = 12;

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

/** Hashes of the first words of a series key's text. A number is known by its place too: store 3 is no kin of product 3. */
export function wordsOfKey(text: string): number[] {
  const words = text.split(',').flatMap((element, place) => {
    let numbers = 0;
    return (element.match(WORD) ?? []).map((word) => (/^\d+$/.test(word) ? `${place}.${numbers++}.${word}` : word));
  });
  return [...new Set(words.slice(0, MOST_WORDS).map(hashOf))];
}
