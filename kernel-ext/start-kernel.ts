import { stopAllSessions } from '../src/session.js';
import { adaptNode } from './adapt-node.js';
import { inspect } from './cells/assistance.js';
import { completeness } from './cells/syntax.js';
import { captureChildOutput } from './child-output.js';
import { showNotices } from './display/notices.js';
import { showProgress } from './display/progress.js';
import { answerStateRequests } from './display/widget-comm.js';
import { Executor } from './executor.js';
import type { HistoryRequest } from './history.js';
import { Comms, type CommContent } from './protocol/comms.js';
import { kernelInfo } from './protocol/kernel-info.js';
import { captureStreams } from './protocol/output.js';
import type { Handler, Server } from './protocol/server.js';
import type { Message } from './protocol/wire.js';
import { loadTslab } from './tslab.js';

type CursorRequest = Message<{ code: string; cursor_pos: number }>;

// Jupyter counts code points where JavaScript counts UTF-16 units.
const toOffset = (code: string, cursor: number) => [...code].slice(0, cursor).join('').length;
const toCursor = (code: string, offset: number) => [...code.slice(0, offset)].length;

function handlersFor(executor: Executor, comms: Comms): Record<string, Handler> {
  const { magics, history } = executor;
  const receiveComm = (message: Message<CommContent>) => comms.receive(message);
  return {
    kernel_info_request: () => kernelInfo,
    execute_request: (message) => executor.execute(message),
    complete_request: async ({ content: { code, cursor_pos } }: CursorRequest) => {
      const { start, end, candidates } = await magics.complete(code, toOffset(code, cursor_pos));
      const [cursor_start, cursor_end] = [toCursor(code, start), toCursor(code, end)];
      return { matches: candidates, cursor_start, cursor_end, metadata: {} };
    },
    inspect_request: ({ content: { code, cursor_pos } }: CursorRequest) => {
      const text = inspect(executor.runner.checker, magics.codeOf(code), toOffset(code, cursor_pos));
      return { found: !!text, data: text ? { 'text/plain': text } : {}, metadata: {} };
    },
    is_complete_request: ({ content }: Message<{ code: string }>) =>
      completeness(magics.codeOf(content.code)),
    history_request: ({ content }: Message<HistoryRequest>) => ({ history: history.find(content) }),
    comm_info_request: ({ content }: Message<{ target_name?: string }>) => ({
      comms: comms.info(content.target_name),
    }),
    comm_open: receiveComm,
    comm_msg: receiveComm,
    comm_close: receiveComm,
  };
}

export function startKernel(server: Server): void {
  const comms = new Comms(server.publish);
  const executor = new Executor(server, comms);
  adaptNode();
  captureStreams(() => executor.context?.output);
  captureChildOutput((name, file) => server.follow(name, file));
  answerStateRequests(comms);
  showProgress();
  showNotices();
  // Where `tslab.display` sends its output.
  Object.assign(loadTslab(), {
    lastWriteDisplayData: (content: object, update: boolean) =>
      executor.context?.output.send(update ? 'update_display_data' : 'display_data', content),
  });
  process.on('SIGINT', () => executor.interrupt());
  process.on('SIGTERM', () => server.shutDown());
  process.on('uncaughtException', (error) => executor.report(error));
  process.on('unhandledRejection', (error) => executor.onUnhandledRejection(error));
  server.serve({
    handlers: handlersFor(executor, comms),
    abort: () => ({ status: 'aborted', execution_count: executor.count }),
    interrupt: () => executor.interrupt(),
    async stop() {
      executor.interrupt();
      comms.closeAll();
      await stopAllSessions();
    },
  });
  // Loads the types while the user is still typing the first cell.
  setTimeout(() => executor.count === 0 && inspect(executor.runner.checker, 'spark; display', 0), 300);
}
