-- Bash++ in Neovim 0.7 or later, with no plugin. Copy this file to ~/.config/nvim/plugin/.
local group = vim.api.nvim_create_augroup("bpp", {})
local client

local function attach(event)
  client = client and vim.lsp.get_client_by_id(client) and client
    or vim.lsp.start_client({
      name = "bpp-refactor",
      cmd = { "bpp-refactor", "lsp" },
      root_dir = vim.fn.getcwd(),
      -- A rename must see the last change to every buffer, not only to this one.
      flags = { debounce_text_changes = 0 },
    })
  if not client then
    return
  end
  vim.lsp.buf_attach_client(event.buf, client)
  vim.api.nvim_clear_autocmds({ group = group, buffer = event.buf })
  vim.api.nvim_create_autocmd("BufWritePre", {
    group = group,
    buffer = event.buf,
    callback = function()
      local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
      format()
    end,
  })
end

vim.api.nvim_create_autocmd("FileType", { group = group, pattern = "bashpp", callback = attach })
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  callback = function(event)
    if event.file:lower():match("%.bpp$") or vim.fn.getline(1):match("^#!.*%f[%w]bpp%f[%W]") then
      vim.bo.filetype = "bashpp"
      vim.bo.syntax = "sh"
    end
  end,
})
