// Modules that the build writes.
declare module "#gallery" {
  const examples: readonly { name: string; description: string; text: string; hasImage: boolean }[];
  export default examples;
}

declare module "#schema" {
  const schema: import("./schemaPaths.js").SchemaNode;
  export default schema;
}
