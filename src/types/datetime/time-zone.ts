/** The name under which `SET TIME ZONE` keeps a zone. Throws 22023 for one that does not exist. */
export declare function canonicalTimeZone(name: string): string;
