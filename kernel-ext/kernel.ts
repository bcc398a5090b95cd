/** The kernel process. Jupyter starts it with the path of a connection file. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isCompleteCode } from 'tslab/dist/converter.js';
import { stopAllSessions } from '../src/session.js';
import { ts } from './cells/typescript.js';
import { showProgress } from './display/progress.js';
import { answerStateRequests } from './display/widget-comm.js';
import { Executor } from './executor.js';
import { version } from './package-info.js';
import { Comms, type CommContent } from './protocol/comms.js';
import { captureStreams } from './protocol/output.js';
import { Server, type Handler } from './protocol/server.js';
import { protocolVersion, type Message } from './protocol/wire.js';

type CursorRequest = Message<{ code: string; cursor_pos: number }>;

const server = new Server(process.argv[2]);
const comms = new Comms(server.publish);
const executor = new Executor(server, comms);
const { checker } = executor.runner;

// Jupyter counts code points where JavaScript counts UTF-16 units.
const toOffset = (code: string, cursor: number) => [...code].slice(0, cursor).join('').length;
const toCursor = (code: string, offset: number) => [...code.slice(0, offset)].length;
const receiveComm = (message: Message<CommContent>) => comms.receive(message);

const handlers: Record<string, Handler> = {
  kernel_info_request: () => ({
    protocol_version: protocolVersion,
    implementation: 'flintlab',
    implementation_version: version,
    banner: `flintlab ${version}: TypeScript ${ts.version} on Node ${process.version}`,
    help_links: [],
    language_info: {
      name: 'typescript',
      version: ts.version,
      mimetype: 'text/typescript',
      file_extension: '.ts',
      codemirror_mode: 'typescript',
      pygments_lexer: 'typescript',
    },
  }),
  execute_request: (message) => executor.execute(message),
  complete_request: ({ content: { code, cursor_pos } }: CursorRequest) => {
    const { start, end, candidates } = checker.complete(code, toOffset(code, cursor_pos));
    const [cursor_start, cursor_end] = [toCursor(code, start), toCursor(code, end)];
    return { matches: candidates, cursor_start, cursor_end, metadata: {} };
  },
  inspect_request: ({ content: { code, cursor_pos } }: CursorRequest) => {
    const text = checker.inspect(code, toOffset(code, cursor_pos));
    return { found: !!text, data: text ? { 'text/plain': text } : {}, metadata: {} };
  },
  is_complete_request: ({ content }: Message<{ code: string }>) => {
    const { completed, indent } = isCompleteCode(content.code);
    return completed ? { status: 'complete' } : { status: 'incomplete', indent };
  },
  history_request: () => ({ history: [] }),
  comm_info_request: ({ content }: Message<{ target_name?: string }>) => ({
    comms: comms.info(content.target_name),
  }),
  comm_open: receiveComm,
  comm_msg: receiveComm,
  comm_close: receiveComm,
  interrupt_request: () => executor.interrupt(),
  shutdown_request: async ({ content }: Message<{ restart?: boolean }>) => {
    await stopEverything();
    return { restart: !!content.restart };
  },
};

async function stopEverything(): Promise<void> {
  executor.interrupt();
  comms.closeAll();
  await stopAllSessions();
}

let exiting: Promise<void> | undefined;

function exit(): void {
  exiting ??= stopEverything()
    .finally(() => server.drain())
    // ZeroMQ's own thread needs a moment to put the last messages on the wire.
    .finally(() => sleep(50))
    .finally(() => process.exit());
}

/** A Jupyter server that is killed sends no shutdown request. */
function exitWithParent(): void {
  const parent = process.ppid;
  if (!process.env.JPY_PARENT_PID) return;
  setInterval(() => process.ppid !== parent && exit(), 1000).unref();
}

for (const [type, handler] of Object.entries(handlers)) server.handlers.set(type, handler);
server.onShutdown = exit;
Error.stackTraceLimit = 50;
captureStreams(() => executor.context?.output);
answerStateRequests(comms);
showProgress();
exitWithParent();
process.on('SIGINT', () => executor.interrupt());
process.on('SIGTERM', exit);
process.on('uncaughtException', (error) => executor.report(error));
process.on('unhandledRejection', (error) => executor.onUnhandledRejection(error));
await server.init().catch((error) => {
  console.error(`flintlab: the kernel cannot listen on its ports. ${error.message}`);
  process.exit(1);
});
// Loads the types while the user is still typing the first cell.
setTimeout(() => checker.inspect('spark', 0), 300);
