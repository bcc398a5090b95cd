#!/usr/bin/env node
import { data } from './commands/data.js';
import { doctor } from './commands/doctor.js';
import { exportNotebook } from './commands/export.js';
import { install } from './commands/install.js';
import { lab } from './commands/lab.js';
import { run } from './commands/run.js';
import { version } from './package-info.js';

const usage = `flintlab ${version}

flintlab lab [FOLDER] [OPTIONS]
    Opens a private JupyterLab with the kernel and widgets ready. With no folder, it copies the course
    notebooks to ./flintlab-notebooks. Options such as --port and --no-browser go to JupyterLab.
flintlab install [--jupyter PATH | --prefix FOLDER | --user]
    Adds the kernel and widgets to a Jupyter that you have: the one on PATH, or the command or virtual
    environment that --jupyter names.
flintlab run IN.ipynb... [--output OUT.ipynb] [-p NAME=VALUE]... [--allow-errors] [--timeout SECONDS] [--marks CSV]
    Runs notebooks with no browser, and says which exercises passed. Exits with 1 if a cell fails. Each -p sets
    a variable of the cell that has the tag "parameters". --timeout interrupts a cell that takes longer.
flintlab export NOTEBOOK [--output NAME.html] [--no-pdf]
    Writes a saved notebook as one HTML file that needs nothing else, and as a PDF if Chromium or Chrome is found.
flintlab data [get NAME...]
    Lists the public logs, nets and graphs that flintlab knows, or downloads some.
flintlab doctor
    Says what is missing, and how to get it.`;

const commands = new Map(Object.entries({ lab, install, run, export: exportNotebook, data, doctor }));

async function main([name, ...args]: string[]): Promise<number> {
  if (name === '--version') console.log(version);
  else if (!name || name === 'help' || [name, ...args].some((arg) => arg === '--help' || arg === '-h'))
    console.log(usage);
  else if (commands.has(name)) return commands.get(name)!(args);
  else throw new Error(`There is no command "${name}".\n\n${usage}`);
  return 0;
}

process.exitCode = await main(process.argv.slice(2)).catch((error: Error) => {
  console.error(`flintlab: ${error.message}`);
  return 1;
});
