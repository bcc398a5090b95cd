import { DefaultDeserializer } from 'node:v8';

const readView = Reflect.get(DefaultDeserializer.prototype, '_readHostObject') as () => ArrayBufferView;

/** Node's typed arrays would be windows on the input: they would pin it, and a task could change it. */
class CopyingDeserializer extends DefaultDeserializer {
  _readHostObject(): ArrayBufferView {
    const view = readView.call(this);
    const copy = new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice().buffer;
    return Buffer.isBuffer(view) ? Buffer.from(copy) : Reflect.construct(view.constructor, [copy]);
  }
}

/** Reads what `v8.serialize` wrote. */
export function deserialize(bytes: Uint8Array): unknown {
  const deserializer = new CopyingDeserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
