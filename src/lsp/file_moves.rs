//! Files that the editor is about to move. The server mends the paths, and the editor moves them.

use gen_lsp_types::{self as lsp, WorkspaceEdit};

use super::rejection::{Answer, Rejection};
use super::{Server, edits, transport, uris};
use crate::program::relocation::{Relocation, folder_of};
use crate::refactor::move_file;

/// Any file may be sourced, whatever its name.
pub(super) fn capability() -> lsp::FileOperationOptions {
    let pattern = lsp::FileOperationPattern::new("**".to_owned(), None, None);
    let filter = lsp::FileOperationFilter::new(Some("file".to_owned()), pattern);
    let all = Some(lsp::FileOperationRegistrationOptions::new(vec![filter]));
    lsp::FileOperationOptions {
        will_rename: all.clone(),
        did_rename: all,
        ..Default::default()
    }
}

impl Server {
    /// An editor moves the files whatever the answer is. So what can be mended is, and the user is
    /// told of what could not be proved.
    pub(super) fn will_rename_files(
        &mut self,
        params: lsp::RenameFilesParams,
    ) -> Answer<Option<WorkspaceEdit>> {
        let ends = |it: &lsp::FileRename| {
            uris::real_path(it.old_uri.as_ref()).zip(uris::real_path(it.new_uri.as_ref()))
        };
        let relocation = Relocation(params.files.iter().filter_map(ends).collect());
        let Some((first, _)) = relocation.0.first() else {
            return Ok(None);
        };
        let snapshot = self.projects.of_folder(folder_of(first), &self.documents)?;
        if !snapshot
            .project
            .files
            .iter()
            .any(|file| relocation.moves(&file.real))
        {
            return Ok(None);
        }
        let mended = move_file::propose(snapshot.model(), &*snapshot.folder, relocation).and_then(
            |proposal| {
                let doubts = proposal.risks().to_vec();
                Ok((edits::checked(&snapshot, proposal, true)?, doubts))
            },
        );
        let (changes, doubts) = match mended {
            Ok(mended) => mended,
            Err(stop) => {
                let cause = Rejection::from(stop).message;
                transport::show_error(format!("no path was mended for this move: {cause}"));
                return Ok(None);
            }
        };
        if !doubts.is_empty() {
            let causes = Rejection::for_messages(&doubts).message;
            transport::show_error(format!("this move may break the program: {causes}"));
        }
        let edit = (!changes.is_empty()).then(|| self.workspace_edit(&snapshot, &changes));
        edit.transpose()
    }
}
