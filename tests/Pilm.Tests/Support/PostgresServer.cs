namespace Pilm.Tests.Support;

/// <summary>A PostgreSQL server of the test's own, on loopback, which it may crash.</summary>
internal sealed class PostgresServer : IDisposable
{
    public const string Password = "s3cret;\"${x}#";

    private readonly Scratch _scratch = new();
    private readonly int _port = Running.FreePort();

    public PostgresServer()
    {
        string passwordFile = _scratch.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
            Running.ToEnd("chown", "-R", "postgres", _scratch.Path).Expect(0);
        Run("initdb", "-U", "pilm", "-A", "scram-sha-256", "--pwfile", passwordFile, "--no-sync");
        Start();
    }

    public string Url => $"postgresql://pilm:{Uri.EscapeDataString(Password)}@127.0.0.1:{_port}/postgres";

    public void Start() => Run("pg_ctl", "-o", $"-h 127.0.0.1 -p {_port} -k ''", "-l", _scratch["log"], "-w", "start");

    public void Crash() => Run("pg_ctl", "-m", "immediate", "stop");

    public void Dispose()
    {
        if (File.Exists(Path.Combine(_scratch["data"], "postmaster.pid")))
            Crash();
        _scratch.Dispose();
    }

    // PostgreSQL refuses to run as root.
    private void Run(string program, params string[] arguments)
    {
        string[] command =
        [
            .. Environment.IsPrivilegedProcess ? (string[])["runuser", "-u", "postgres", "--"] : [],
            Path.Combine(Places.Postgres!, program),
            "-D",
            _scratch["data"],
            .. arguments,
        ];
        Running.ToEnd(command[0], command[1..]).Expect(0);
    }
}
