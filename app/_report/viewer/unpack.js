// Reads what view_packing.py writes.

async function unpackView(address) {
  const text = atob(address.slice(address.indexOf(",") + 1));
  const deflated = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = bytes.indexOf(10);
  const arrays = bytes.subarray(end + 1);
  const revive = (_, item) => (item?.columns === undefined ? item : unpackArray(arrays, item));
  return JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)), revive);
}

function unpackArray(bytes, { start, rows, columns, step, shift }) {
  const count = rows * columns;
  const whole = new Int32Array(count);
  for (let column = 0, at = start, sum = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++, at++) {
      const folded = bytes[at] | (bytes[at + count] << 8) | (bytes[at + 2 * count] << 16) | (bytes[at + 3 * count] << 24);
      sum = (sum + ((folded >>> 1) ^ -(folded & 1))) | 0;
      whole[row * columns + column] = sum << (shift ?? 0);
    }
  }
  if (shift) return new Float32Array(whole.buffer);
  return step ? new Float32Array(whole).map((steps) => steps * step) : whole;
}
