// A value of `regclass`, `regtype` or their like is the object's OID in ten digits and then its name.
// So it sorts by OID, and prints as a name with no catalog at hand.

const OID_DIGITS = 10;

/** An OID that names nothing prints as a number. */
export function objectReference(oid: number, name = oid === 0 ? '-' : String(oid)): string {
  return String(oid).padStart(OID_DIGITS, '0') + name;
}

export function referencedOid(reference: string): number {
  return Number(reference.slice(0, OID_DIGITS));
}

export function referencedName(reference: string): string {
  return reference.slice(OID_DIGITS);
}
