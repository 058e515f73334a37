import type { FunctionDefinition } from '../expressions/functions/definition.js';

export const SYSTEM_FUNCTIONS: readonly FunctionDefinition[] = [];
