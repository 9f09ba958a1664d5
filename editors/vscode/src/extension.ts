import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("bppTools.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (event: vscode.ConfigurationChangeEvent) => {
      if (event.affectsConfiguration("bppTools")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running: LanguageClient | undefined = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.stop();
  }
}

async function restart(): Promise<void> {
  await deactivate();
  const command: string = vscode.workspace.getConfiguration("bppTools").get("path", "bpp-refactor");
  try {
    // The client's own error for a missing program does not say what to do.
    await promisify(execFile)(command, ["--version"]);
  } catch {
    void reportMissing(command);
    return;
  }
  client = new LanguageClient(
    "bppTools",
    "Bash++ tools",
    { command, args: ["lsp"] },
    { documentSelector: ["file", "untitled"].map((scheme: string) => ({ scheme, language: "bashpp" })) },
  );
  await client.start();
}

async function reportMissing(command: string): Promise<void> {
  const choice: string | undefined = await vscode.window.showErrorMessage(
    `Cannot run ${JSON.stringify(command)}, so Bash++ files will not be formatted. ` +
      "Install bpp-tools with `cargo install`, or set bppTools.path to where bpp-refactor is.",
    "Open the setting",
  );
  if (choice !== undefined) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "bppTools.path");
  }
}
