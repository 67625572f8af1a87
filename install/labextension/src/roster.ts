// JupyterLab's own `deletedCells` leaves out merged, emptied and Markdown cells, and keeps restored
// ones. So the kernel is sent the cells that a notebook has, and works out which have gone.

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import {
  INotebookTracker,
  NotebookActions,
  type NotebookPanel
} from '@jupyterlab/notebook';
import {
  type Kernel,
  KernelMessage,
  type KernelSpec
} from '@jupyterlab/services';
import { UUID } from '@lumino/coreutils';

const COMM_TARGET = 'derivant.cells';

type CellModel = NotebookPanel['content']['widgets'][number]['model'];

/** Keeps the kernel of one notebook told. */
class Reporter {
  /** The ids last sent, or null if the kernel may not have them. */
  private sent: string | null = null;
  private isDue = false;
  private isInRun = false;

  constructor(
    private readonly panel: NotebookPanel,
    private readonly specs: KernelSpec.IManager
  ) {
    // With the panel as their receiver, these connections end when it closes.
    const { context, sessionContext } = panel;
    const changed = (): void => {
      this.reportSoon();
    };
    const reconnected = (): void => {
      this.sent = null;
      this.reportSoon();
    };
    context.model.contentChanged.connect(changed, panel);
    sessionContext.kernelChanged.connect(reconnected, panel);
    sessionContext.connectionStatusChanged.connect(reconnected, panel);
    void context.ready.then(reconnected);
  }

  /** Called just before a cell is sent to the kernel. */
  beforeRun(cell: CellModel): void {
    // Another tab may have reported since, so each run starts with a report. Run All is one run.
    if (!this.isInRun) {
      this.isInRun = true;
      this.sent = null;
      setTimeout(() => (this.isInRun = false));
    }
    // JupyterLab sends no request for a blank cell.
    this.report(holdsCode(cell) ? [] : [cell.id]);
  }

  /** Waits for the edit to end: a move, for one, is a deletion and then an insertion. */
  private reportSoon(): void {
    if (!this.isDue) {
      this.isDue = true;
      queueMicrotask(() => {
        this.isDue = false;
        this.report([]);
      });
    }
  }

  private report(emptied: string[]): void {
    if (this.panel.isDisposed || !this.panel.context.isReady) {
      return;
    }
    const { model, sessionContext } = this.panel.context;
    const session = sessionContext.session;
    if (!session?.kernel || !this.isDerivant(session.kernel)) {
      return;
    }
    const cells = [...model.cells].filter(holdsCode).map(cell => cell.id);
    const ids = JSON.stringify(cells);
    if (ids !== this.sent || emptied.length > 0) {
      this.sent = ids;
      // A session's id outlasts a reload of the page and a renaming of the file.
      send(session.kernel, { notebook: session.id, cells, emptied });
    }
  }

  private isDerivant(kernel: Kernel.IKernelConnection): boolean {
    const spec = this.specs.specs?.kernelspecs[kernel.name];
    return (spec?.language ?? kernel.name) === 'derivant';
  }
}

function holdsCode(cell: CellModel): boolean {
  return cell.type === 'code' && cell.sharedModel.getSource().trim() !== '';
}

/** Opens a comm and closes it. `createComm` would refuse a second notebook on the same kernel. */
function send(
  kernel: Kernel.IKernelConnection,
  data: { notebook: string; cells: string[]; emptied: string[] }
): void {
  if (kernel.status === 'dead') {
    return;
  }
  const comm_id = UUID.uuid4();
  const from = {
    channel: 'shell',
    session: kernel.clientId,
    username: kernel.username
  } as const;
  const messages = [
    KernelMessage.createMessage<KernelMessage.ICommOpenMsg<'shell'>>({
      ...from,
      msgType: 'comm_open',
      content: { comm_id, target_name: COMM_TARGET, data }
    }),
    KernelMessage.createMessage<KernelMessage.ICommCloseMsg<'shell'>>({
      ...from,
      msgType: 'comm_close',
      content: { comm_id, data: {} }
    })
  ];
  for (const message of messages) {
    // A restart cancels what is under way, and the next report makes up for it.
    kernel.sendShellMessage(message).done.catch(() => undefined);
  }
}

export const roster: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-derivant:roster',
  description: 'Tells the Derivant kernel which cells a notebook has.',
  autoStart: true,
  requires: [INotebookTracker],
  activate: (app, notebooks: INotebookTracker) => {
    const reporters = new WeakMap<NotebookPanel['content'], Reporter>();
    const watch = (panel: NotebookPanel): void => {
      const specs = app.serviceManager.kernelspecs;
      reporters.set(panel.content, new Reporter(panel, specs));
    };
    notebooks.forEach(watch);
    notebooks.widgetAdded.connect((_, panel) => {
      watch(panel);
    });
    NotebookActions.executionScheduled.connect((_, { notebook, cell }) => {
      reporters.get(notebook)?.beforeRun(cell.model);
    });
  }
};
