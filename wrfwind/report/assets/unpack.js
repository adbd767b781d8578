// Reads the arrays that viewer/packing.py writes, by undoing its stages in reverse.

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function accumulate(codes, shape, axis) {
  const stride = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
  const block = stride * shape[axis];
  for (let start = 0; start < codes.length; start += block) {
    for (let at = start + stride; at < start + block; at++) codes[at] += codes[at - stride];
  }
}

// The values in row-major order, with NaN where there is none.
async function unpack({ shape, step, missing, axes, bytes }) {
  const planes = await inflate(bytes);
  const count = shape.reduce((a, b) => a * b, 1);
  const codes = new Int32Array(count);
  for (let plane = 0; plane * count < planes.length; plane++) {
    for (let at = 0; at < count; at++) codes[at] |= planes[plane * count + at] << (8 * plane);
  }
  for (let at = 0; at < count; at++) codes[at] = (codes[at] >>> 1) ^ -(codes[at] & 1);
  for (const axis of axes) accumulate(codes, shape, axis);
  return new Float64Array(codes).map((code) => (code === missing ? NaN : code * step));
}

async function unpackAll(packed) {
  const entries = Object.entries(packed).map(async ([name, array]) => [name, await unpack(array)]);
  return Object.fromEntries(await Promise.all(entries));
}
