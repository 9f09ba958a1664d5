" Formats Bash++ on save, through stdin. Copy this file to ~/.vim/plugin/.
" The buffer changes only if bpp-fmt succeeds.
function! s:Format() abort
  let l:errors = tempname()
  let l:command = 'bpp-fmt --stdin-filename=' . shellescape(expand('%:p'))
  let l:lines = systemlist(l:command . ' - 2>' . shellescape(l:errors), getline(1, '$') + [''])
  if v:shell_error
    echohl WarningMsg | echomsg 'bpp-fmt: ' . join(readfile(l:errors, '', 2)) | echohl None
  elseif l:lines !=# getline(1, '$')
    let l:view = winsaveview()
    call setline(1, l:lines)
    silent! call deletebufline('%', len(l:lines) + 1, '$')
    call winrestview(l:view)
  endif
  call delete(l:errors)
endfunction

augroup bpp
  autocmd!
  autocmd BufWritePre * if expand('%:e') ==? 'bpp' || getline(1) =~# '^#!.*\<bpp\>' | call s:Format() | endif
augroup END
