// A prepared request as JSON, and back.

export async function freezeRequest({ body, ...request }) {
  if (body instanceof URLSearchParams) return { ...request, form: String(body) };
  if (!(body instanceof FormData)) return { ...request, body };
  const parts = [];
  for (const [name, value] of body) {
    const base64 = value instanceof File && Buffer.from(await value.arrayBuffer()).toString('base64');
    parts.push([name, base64 ? { name: value.name, type: value.type, base64 } : value]);
  }
  return { ...request, parts };
}

export function thawRequest({ form, parts, ...request }) {
  if (!parts) return form === undefined ? request : { ...request, body: new URLSearchParams(form) };
  const body = new FormData();
  for (const [name, value] of parts)
    body.append(name, value.base64 ? new File([Buffer.from(value.base64, 'base64')], value.name, value) : value);
  return { ...request, body };
}
