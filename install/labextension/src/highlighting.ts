import { LanguageSupport, StreamLanguage } from '@codemirror/language';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IEditorLanguageRegistry } from '@jupyterlab/codemirror';

import { parser } from './parser';

const MIME_TYPE = 'text/x-derivant';

export const highlighting: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-derivant:highlighting',
  description: 'Highlights Derivant in cells, in Markdown and in .sem files.',
  autoStart: true,
  requires: [IEditorLanguageRegistry],
  activate: (app, languages: IEditorLanguageRegistry) => {
    languages.addLanguage({
      name: 'derivant',
      displayName: 'Derivant',
      mime: MIME_TYPE,
      extensions: ['sem'],
      support: new LanguageSupport(StreamLanguage.define(parser))
    });
    app.docRegistry.addFileType({
      name: 'derivant',
      displayName: 'Derivant',
      extensions: ['.sem'],
      mimeTypes: [MIME_TYPE]
    });
  }
};
