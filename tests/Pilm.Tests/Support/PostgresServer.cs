namespace Pilm.Tests.Support;

/// <summary>A PostgreSQL server of the test's own, on loopback, which it may crash.</summary>
internal sealed class PostgresServer : IDisposable
{
    public const string Password = "s3cret;\"${x}#";

    private readonly Scratch _scratch = new();

    public PostgresServer()
    {
        string passwordFile = _scratch.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
            Running.ToEnd("chown", "-R", "postgres", _scratch.Path).Expect(0);
        Run("initdb", "-U", "pilm", "-A", "scram-sha-256", "--pwfile", passwordFile, "--no-sync");
        Start();
    }

    private PostgresServer(PostgresServer primary)
    {
        if (Environment.IsPrivilegedProcess)
            Running.ToEnd("chown", "postgres", _scratch.Path).Expect(0);
        Run("pg_basebackup", "-d", primary.Url, "--write-recovery-conf", "--checkpoint=fast", "--no-sync");
        Start();
    }

    public int Port { get; } = Running.FreePort();

    public string Url => UrlOf("postgres");

    public string UrlOf(string database) =>
        $"postgresql://pilm:{Uri.EscapeDataString(Password)}@127.0.0.1:{Port}/{database}";

    /// <summary>From then on, this server commits only what the standby has too.</summary>
    public PostgresServer NewStandby()
    {
        var standby = new PostgresServer(this);
        File.AppendAllText(_scratch["data/postgresql.conf"], "synchronous_standby_names = '*'\n");
        Run("pg_ctl", "reload");
        return standby;
    }

    public void Promote() => Run("pg_ctl", "-w", "promote");

    public void RestartWithTls(string certificateAndKey)
    {
        string copy = _scratch["server.pem"];
        File.Copy(certificateAndKey, copy);
        if (Environment.IsPrivilegedProcess)
            Running.ToEnd("chown", "postgres", copy).Expect(0);
        File.AppendAllText(
            _scratch["data/postgresql.conf"],
            $"ssl = on\nssl_cert_file = '{copy}'\nssl_key_file = '{copy}'\n"
        );
        Crash();
        Start();
    }

    // The server may crash but the machine does not, so nothing need reach the disk.
    public void Start() =>
        Run("pg_ctl", "-o", $"-F -h 127.0.0.1 -p {Port} -k ''", "-l", _scratch["log"], "-w", "start");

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
