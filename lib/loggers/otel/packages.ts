import { dirname, join } from 'node:path';
import { UsageError } from '../../events/errors';
import { readFileSync } from '../../system/fs';
import { OWN_CODE } from '../../system/own-code';

const SDK = '@opentelemetry/sdk-trace';

function find(name: string, folders: readonly string[]): string | undefined {
  try {
    return require.resolve(name, { paths: [...folders, OWN_CODE] });
  } catch {
    return undefined;
  }
}

/** Of the package that has this file. Its `exports` may keep package.json from `require`. */
function versionOf(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  try {
    return (
      (JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { version?: string }).version ??
      versionOf(folder)
    );
  } catch {
    return versionOf(folder);
  }
}

/** The main files of the SDK and of the exporter. Throws a UsageError with the command that installs what is needed. */
export function findPackages(exporter: string, folders: readonly string[]): [sdk: string, exporter: string] {
  const [sdkPath, exporterPath] = [find(SDK, folders), find(exporter, folders)];
  if (!sdkPath || !exporterPath) {
    const missing = [...(sdkPath ? [] : [SDK]), ...(exporterPath ? [] : [exporter])].join(' ');
    throw new UsageError(`The OpenTelemetry SDK is missing. Install it with: npm install --save-dev ${missing}`);
  }
  const version = versionOf(exporterPath) ?? '';
  // The older ones read spans as SDK 1 made them.
  if (Number(/^0\.(\d+)\./.exec(version)?.[1]) < 200) {
    throw new UsageError(
      `${exporter} is ${version}, and 0.200 or later is needed. Install it with: npm install --save-dev ${exporter}@latest`,
    );
  }
  return [sdkPath, exporterPath];
}
