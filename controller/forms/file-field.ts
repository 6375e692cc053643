import type { Upload } from '../context/context.ts';
import { type CommonOptions, common, Fault, type Field, type Maybe } from './field.ts';

interface FileOptions<Optional extends boolean> extends Omit<CommonOptions<Upload, Optional>, 'default'> {
  /** File name endings, such as `['.csv', '.xlsx']`. */
  accept?: readonly string[];
  /** A lower limit than `uploadBytes`, with an error on the field rather than a refused request. */
  maxBytes?: number;
}

type Described = Omit<Upload, 'type'>;

/** In a form's texts a file is this short reference, so it travels through errors and drafts like any typed text. */
export const uploadText = ({ id, size, name }: Described): string => `${id}/${size}/${name}`;

export function describedBy(text: string): Described | undefined {
  const [, id, size, name] = /^([\w-]{22})\/(\d{1,15})\/(.+)$/s.exec(text) ?? [];
  return id && name ? { id, size: Number(size), name } : undefined;
}

/** An attribute of the control, so that the page's script can refuse a file before it is sent. */
const MAX_BYTES = 'data-max-bytes';

export const maxBytesOf = ({ attributes }: Field): number => Number(attributes[MAX_BYTES] ?? Number.POSITIVE_INFINITY);

/** One file. The action gets its description, and its bytes from `readUpload`. */
export function file<Optional extends boolean = false>(
  options: FileOptions<Optional> = {},
): Field<Maybe<Upload, NoInfer<Optional>>> {
  const { accept, maxBytes = Number.POSITIVE_INFINITY } = options;
  return {
    ...common(options),
    control: 'file',
    attributes: { type: 'file', accept: accept?.join(), [MAX_BYTES]: options.maxBytes },
    schema: { type: 'object' },
    parse(text) {
      const described = describedBy(text);
      if (!described) return new Fault('file-gone');
      const { name, size } = described;
      if (accept && !accept.some((ending) => name.toLowerCase().endsWith(ending.toLowerCase()))) {
        return new Fault('file-type', { name, accept: accept.join(', ') });
      }
      if (size === 0) return new Fault('file-empty', { name });
      return size > maxBytes ? new Fault('file-size', { name, size, limit: maxBytes }) : described;
    },
    async resolve(described: Described, reader) {
      const upload = await reader.findUpload(described.id);
      // The reference is the visitor's to change, so what was checked of it must be what is stored.
      return upload && uploadText(upload) === uploadText(described) ? upload : new Fault('file-gone');
    },
    format: (value) => uploadText(value as Upload),
  };
}
