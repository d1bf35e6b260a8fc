"use strict";

// Undoes what Packing.cs does.
const Packed = {
  async bytes(text) {
    if (!text) return new Uint8Array();
    const raw = atob(text.replaceAll("-", "+").replaceAll("_", "/")), bytes = new Uint8Array(raw.length);
    for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
    return new Uint8Array(await new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
  },

  async integers(text) {
    const planes = await Packed.bytes(text), count = planes.length / 4, values = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      const zigzag = planes[i] | planes[count + i] << 8 | planes[2 * count + i] << 16 | planes[3 * count + i] << 24;
      values[i] = zigzag >>> 1 ^ -(zigzag & 1);
    }
    return values;
  },

  async differences(text) {
    const values = await Packed.integers(text);
    for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
    return values;
  },

  async texts(text) {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(await Packed.bytes(text)).split("\0");
  },

  // As Fields.cs packs them. An empty cell is NaN.
  async fields({ chunks, chunkRows, count }, fieldCount) {
    const fields = Array.from({ length: fieldCount }, () => new Float64Array(count));
    await Promise.all(chunks.map(async (chunk, index) => {
      const bytes = await Packed.bytes(chunk), head = new DataView(bytes.buffer);
      const first = index * chunkRows, rows = Math.min(chunkRows, count - first);
      let at = 0;
      for (const field of fields) {
        const base = head.getFloat64(at, true), width = bytes[at + 8];
        at += 9;
        for (let row = 0; row < rows; row++) {
          let steps = 0;
          for (let plane = width - 1; plane >= 0; plane--) steps = 256 * steps + bytes[at + plane * rows + row];
          field[first + row] = steps ? base + steps : NaN;
        }
        at += width * rows;
      }
    }));
    return fields;
  },
};

const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

const counted = number => number.toLocaleString("en");
