import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noCycle } from './scripts/no-cycle.mjs';

/** The folders of lib/. Each may import only from those before it, so that data flows one way. */
const rooms = ['system', 'events'];

/** These are handed their streams, and touch none of the process's own. */
const apartFromCapture = ['loggers', 'options', 'wiring'];

const forbidden = Object.fromEntries(
  rooms
    .slice(0, -1)
    .map((room, index) => [room, [...rooms.slice(index + 1), ...(apartFromCapture.includes(room) ? ['capture'] : [])]]),
);

export default defineConfig(
  { ignores: ['dist', 'examples/**/out'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      // Loggers and libraries load only when chosen, and synchronously.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // Escape codes are this package's subject.
      'no-control-regex': 'off',
    },
  },
  {
    files: ['lib/**'],
    plugins: { rooms: { rules: { 'no-cycle': noCycle } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'rooms/no-cycle': 'error',
    },
  },
  Object.entries(forbidden).map(([folder, others]) => ({
    files: [`lib/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: `^(\\.\\./)+(${others.join('|')})/` }] }] },
  })),
);
