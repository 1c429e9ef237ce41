// Shows what r2mint.exe leaves for a Windows program to see.
#include <windows.h>
#include <stdio.h>
#include <wincred.h>

static void print_line(const wchar_t *text) {
    char bytes[16384];
    WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, sizeof bytes, NULL, NULL);
    printf("[%s]\n", bytes);
}

static HANDLE interrupted;

static BOOL WINAPI on_ctrl_c(DWORD event) {
    return event == CTRL_C_EVENT && SetEvent(interrupted);
}

// Cleans up after Ctrl-C, until its input ends.
static int outlast_ctrl_c(void) {
    interrupted = CreateEventW(NULL, TRUE, FALSE, NULL);
    SetConsoleCtrlHandler(on_ctrl_c, TRUE);
    puts("ready");
    fflush(stdout);

    WaitForSingleObject(interrupted, INFINITE);
    puts("interrupted");
    fflush(stdout);
    getchar();
    return 7;
}

// Reads a command's output and errors from one pipe, until nobody holds that any more.
static int capture(wchar_t *command) {
    HANDLE output, input;
    CreatePipe(&output, &input, NULL, 0);
    SetHandleInformation(GetStdHandle(STD_OUTPUT_HANDLE), HANDLE_FLAG_INHERIT, 0);
    SetHandleInformation(input, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);

    STARTUPINFOW start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdOutput = input, .hStdError = input};
    PROCESS_INFORMATION process;
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &start, &process)) return 1;
    CloseHandle(input);

    char bytes[4096];
    DWORD count;
    while (ReadFile(output, bytes, sizeof bytes, &count, NULL)) fwrite(bytes, 1, count, stdout);
    return 0;
}

static int show_clipboard(void) {
    if (!OpenClipboard(NULL)) return 1;

    wchar_t name[256];
    for (UINT format = EnumClipboardFormats(0); format; format = EnumClipboardFormats(format)) {
        if (GetClipboardFormatNameW(format, name, 256)) print_line(name);
    }
    HANDLE text = GetClipboardData(CF_UNICODETEXT);
    print_line(text ? GlobalLock(text) : L"no text");
    return !CloseClipboard();
}

// Keeps the clipboard open, so that no other program can read or change it.
static int occupy_clipboard(DWORD milliseconds) {
    while (!OpenClipboard(GetDesktopWindow())) Sleep(1);
    Sleep(milliseconds);
    return !CloseClipboard();
}

static int show_credentials(void) {
    DWORD count = 0;
    CREDENTIALW **credentials = NULL;
    CredEnumerateW(NULL, 0, &count, &credentials);
    for (DWORD index = 0; index < count; index++) {
        const char *persistence = credentials[index]->Persist == CRED_PERSIST_LOCAL_MACHINE ? "local" : "other";
        printf("%s %ls\n", persistence, credentials[index]->TargetName);
    }
    return 0;
}

int wmain(int count, wchar_t **words) {
    if (count < 2) return 2;
    if (!wcscmp(words[1], L"exit")) return (int)wcstoul(words[2], NULL, 0);
    if (!wcscmp(words[1], L"capture")) return capture(words[2]);
    if (!wcscmp(words[1], L"outlast")) return outlast_ctrl_c();
    if (!wcscmp(words[1], L"clipboard")) return show_clipboard();
    if (!wcscmp(words[1], L"occupy")) return occupy_clipboard(wcstoul(words[2], NULL, 0));
    if (!wcscmp(words[1], L"credentials")) return show_credentials();

    for (int index = 1; index < count; index++) print_line(words[index]);
    return 0;
}
