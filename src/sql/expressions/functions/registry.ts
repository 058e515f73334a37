export declare function functionKind(name: string): 'scalar' | 'aggregate' | 'set' | undefined;
