-- Opens, edits, takes a quick fix and hovers, and prints what Neovim saw.
-- luacheck: read globals vim

local function session()
  local published = 0
  local client = vim.lsp.start_client({
    cmd = { os.getenv("MINICOPT"), "--lsp" },
    flags = { debounce_text_changes = 0 },
    handlers = {
      ["textDocument/publishDiagnostics"] = function(...)
        vim.lsp.diagnostic.on_publish_diagnostics(...)
        published = published + 1
      end,
    },
  })
  local function findings_after(action)
    local before = published
    action()
    assert(vim.wait(60000, function() return published > before end), "nothing was published")
    return vim.diagnostic.get(0)
  end
  local function ask(method, parameters)
    return vim.lsp.buf_request_sync(0, method, parameters, 60000)[client].result
  end
  local file = vim.lsp.util.make_text_document_params()

  assert(#findings_after(function() vim.lsp.buf_attach_client(0, client) end) == 0)
  local found = findings_after(function() vim.api.nvim_buf_set_lines(0, 4, 4, true, { "    int spare;" }) end)[1]
  local place = { line = found.lnum, character = found.col }
  local actions = ask("textDocument/codeAction", {
    textDocument = file, range = { start = place, ["end"] = place }, context = { diagnostics = {} },
  })
  local left = findings_after(function() vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16") end)
  local hover = ask("textDocument/hover", { textDocument = file, position = { line = 5, character = 46 } })
  io.stdout:write(found.code or found.user_data.lsp.code, "|", #left, " left|", hover.contents.value)
end

local is_done, problem = pcall(session)
io.stderr:write(tostring(problem))
vim.cmd(is_done and "qall!" or "cquit")
