using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Pilm.Cli.Folders;
using Pilm.Cluster.Nodes;
using Pilm.Networks.Output;

namespace Pilm.Cli.Commands;

internal sealed class CertsCommand(Options options, Invocation context)
{
    private const int DefaultDays = 5 * 365;
    private const int MaxDays = 100 * 365;

    // 256 random bits.
    private const int TokenHexDigits = 64;

    private readonly Option<string> _hosts = options.Text(
        "--hosts",
        "LIST",
        "The nodes' names or addresses, with commas between. Join several names of one node with +.",
        required: true
    );
    private readonly Option<string> _folder = options.Text(
        "--out",
        "DIR",
        "The folder to write. An authority and a token that are there already are kept.",
        required: true
    );
    private readonly Option<int?> _days = options.Whole(
        "--days",
        $"How long the certificates stay valid. The authority is extended to match. Default: {DefaultDays}.",
        1,
        MaxDays
    );

    public static Command Create(Invocation context) =>
        Options.Command(
            "certs",
            "Makes a cluster's authority, a certificate for each node, and a token.",
            "pilm certs --hosts one.example,two.example,three.example --out certs",
            options => new CertsCommand(options, context).Run
        );

    private int Run(ParseResult parsed)
    {
        string[][] nodes = Array.ConvertAll(parsed.GetValue(_hosts)!.Split(','), ParseNames);
        string folder = Directory.CreateDirectory(parsed.GetValue(_folder)!).FullName;
        DateTimeOffset until = InWholeSeconds(DateTimeOffset.UtcNow.AddDays(parsed.GetValue(_days) ?? DefaultDays));
        string PathOf(string[] names) => Path.Combine(folder, $"node-{names[0].Replace(':', '-')}.pem");
        foreach (string[] names in nodes)
            CheckReplaceable(PathOf(names), Certificates.NamesOwnIssuer);
        using X509Certificate2 authority = AuthorityValid(until, folder);

        string tokenPath = Path.Combine(folder, "token");
        if (!Path.Exists(tokenPath))
            WriteSecret(tokenPath, RandomNumberGenerator.GetHexString(TokenHexDigits, lowercase: true) + "\n");
        foreach (string[] names in nodes)
            WriteSecret(PathOf(names), Certificates.Issue(authority, names, until));
        context.Screen.Note(
            $"Wrote {nodes.Length} certificates to {folder}, valid until {until:yyyy-MM-dd}. "
                + "Give each node its own, ca.pem and token; "
                + "give clients ca.pem and token. Keep ca-key.pem off the nodes."
        );
        return ExitCode.Success;
    }

    private static string[] ParseNames(string node)
    {
        string[] names = node.Split('+', StringSplitOptions.TrimEntries);
        foreach (string name in names)
        {
            if (Uri.CheckHostName(name) == UriHostNameType.Unknown)
                throw new InputException($"--hosts holds '{name}', which is no host name or address.");
        }
        return names;
    }

    // As a certificate holds them.
    private static DateTimeOffset InWholeSeconds(DateTimeOffset time) =>
        DateTimeOffset.FromUnixTimeSeconds(time.ToUnixTimeSeconds());

    private static X509Certificate2 AuthorityValid(DateTimeOffset until, string folder)
    {
        string publicPath = Path.Combine(folder, "ca.pem");
        string keyPath = Path.Combine(folder, "ca-key.pem");
        X509Certificate2? found =
            Path.Exists(publicPath) || Path.Exists(keyPath) ? Certificates.LoadSigner(keyPath) : null;
        if (found?.NotAfter.ToUniversalTime() >= until.UtcDateTime)
            return found;

        CheckReplaceable(keyPath, Certificates.NamesOwnIssuer);
        CheckReplaceable(publicPath, certificate => certificate.Subject == found?.Subject);
        X509Certificate2 authority = found is null
            ? Certificates.NewAuthority(until)
            : Certificates.Extend(found, until);
        string withKey = found is null
            ? Certificates.ToPem(authority, authority.GetECDsaPrivateKey()!)
            : Certificates.Replace(File.ReadAllText(keyPath), authority);
        found?.Dispose();
        WriteSecret(keyPath, withKey);
        AtomicFile.Create(publicPath, draft => File.WriteAllText(draft, authority.ExportCertificatePem() + "\n"));
        return authority;
    }

    // The tool writes one certificate to a file. A bundle of several is the user's.
    private static void CheckReplaceable(string path, Predicate<X509Certificate2> isOwn)
    {
        if (!Path.Exists(path))
            return;
        var found = new X509Certificate2Collection();
        try
        {
            found.ImportFromPem(PlainFile.Head(path));
        }
        catch (CryptographicException)
        {
            // It is none of ours, then.
        }
        if (found is not [var only] || !isOwn(only))
            throw new InputException(OwnedFolder.InTheWay(path));
    }

    // Made anew, since an existing file would keep its permissions, and then moved, so that no key is ever lost.
    private static void WriteSecret(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        AtomicFile.Create(path, draft =>
        {
            using var writer = new StreamWriter(draft, options);
            writer.Write(text);
        });
    }
}
