using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Commands;

internal static class CertsCommand
{
    public static Command Create(Invocation context)
    {
        Option<string> hosts = Options.Text(
            "--hosts",
            "LIST",
            "The nodes' names or addresses, with commas between. Join several names of one node with +.",
            required: true
        );
        Option<string> folder = Options.Text(
            "--out",
            "DIR",
            "The folder to write. An authority and a token that are there already are kept.",
            required: true
        );
        Option<int?> days = Options.Whole(
            "--days",
            "How long a new authority, and all that it issues, stays valid. Default: 1825.",
            1,
            36_500
        );
        Command command = Options.Command(
            "certs",
            "Makes a cluster's authority, a certificate for each node, and a token.",
            "pilm certs --hosts one.example,two.example,three.example --out certs",
            hosts,
            folder,
            days
        );
        command.SetAction(parsed =>
        {
            string[][] nodes =
            [
                .. parsed.GetValue(hosts)!.Split(',').Select(node => node.Split('+', StringSplitOptions.TrimEntries)),
            ];
            if (
                nodes
                    .SelectMany(names => names)
                    .FirstOrDefault(name => Uri.CheckHostName(name) == UriHostNameType.Unknown) is
                { } wrong
            )
                throw new InputException($"--hosts holds '{wrong}', which is no host name or address.");

            string path = Directory.CreateDirectory(parsed.GetValue(folder)!).FullName;
            using X509Certificate2 authority = FindOrMakeAuthority(path, parsed.GetValue(days) ?? 1825);
            if (!File.Exists(Path.Combine(path, "token")))
                WriteSecret(
                    Path.Combine(path, "token"),
                    RandomNumberGenerator.GetHexString(64, lowercase: true) + "\n"
                );
            foreach (string[] names in nodes)
                WriteSecret(
                    Path.Combine(path, $"node-{names[0].Replace(':', '-')}.pem"),
                    Certificates.Issue(authority, names)
                );
            context.Screen.Note(
                $"Wrote {nodes.Length} certificates to {path}. Give each node its own, ca.pem and token; give clients ca.pem and token. Keep ca-key.pem off the nodes."
            );
            return ExitCode.Success;
        });
        return command;
    }

    private static X509Certificate2 FindOrMakeAuthority(string folder, int days)
    {
        string publicPath = Path.Combine(folder, "ca.pem"),
            keyPath = Path.Combine(folder, "ca-key.pem");
        if (File.Exists(publicPath) || File.Exists(keyPath))
            return Certificates.LoadWithKey(keyPath);
        X509Certificate2 authority = Certificates.NewAuthority(days);
        WriteSecret(
            keyPath,
            $"{authority.ExportCertificatePem()}\n{authority.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem()}\n"
        );
        File.WriteAllText(publicPath, authority.ExportCertificatePem() + "\n");
        return authority;
    }

    private static void WriteSecret(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.Delete(path);
        using var writer = new StreamWriter(path, options);
        writer.Write(text);
    }
}
