using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Commands;

/// <summary>How a client reaches a cluster.</summary>
internal sealed class ClusterOptions(bool required)
{
    private readonly Option<string> _urls = Options.Text(
        "--cluster",
        "URLS",
        "The nodes' HTTP addresses, with commas between. Any live one serves.",
        required
    );
    private readonly Option<string> _authority = Options.Text(
        "--ca",
        "FILE",
        "The cluster's ca.pem. Also read from PILM_CA."
    );
    private readonly Option<string> _token = Options.Text(
        "--token-file",
        "FILE",
        "A file that holds the cluster's token. The token itself is also read from PILM_TOKEN."
    );
    private readonly Option<bool> _insecure = Options.Flag(
        "--insecure",
        "Allow the token to be sent without TLS beyond loopback."
    );

    public Option[] All => [_urls, _authority, _token, _insecure];

    public static string CheckName(string name) =>
        RunDesk.IsName(name)
            ? name
            : throw new InputException($"The run's name is '{name}'; it must be {RunDesk.NameRule}.");

    /// <summary>Null if no cluster is named.</summary>
    public ClusterClient? Connect(ParseResult parsed, Invocation context)
    {
        if (parsed.GetValue(_urls) is not { } urls)
            return null;
        string? authority = parsed.GetValue(_authority) ?? Environment.GetEnvironmentVariable("PILM_CA"),
            token = HttpSettings.ReadToken(parsed.GetValue(_token));
        Uri[] nodes =
        [
            .. urls.Split(',', StringSplitOptions.TrimEntries)
                .Select(url => ParseUrl(url, authority is null ? "http" : "https")),
        ];
        if (
            token is not null
            && !parsed.GetValue(_insecure)
            && nodes.Any(node => node.Scheme == "http" && !node.IsLoopback)
        )
            throw new InputException(
                "The token would be sent in the clear. Use https addresses, or --insecure on a network that you trust."
            );

        var given = new[] { _urls, _authority, _token }
            .Where(option => parsed.GetValue(option) is not null)
            .Select(option => $"{option.Name} {Screen.AsArgument(parsed.GetValue(option)!)}");
        return new ClusterClient(
            nodes,
            token,
            authority is null ? null : Certificates.LoadAuthority(authority),
            context
        )
        {
            Arguments = string.Join(' ', given.Concat(parsed.GetValue(_insecure) ? [_insecure.Name] : [])),
        };
    }

    private static Uri ParseUrl(string url, string usualScheme) =>
        Uri.TryCreate(
            $"{(url.Contains("://", StringComparison.Ordinal) ? "" : $"{usualScheme}://")}{url.TrimEnd('/')}/",
            UriKind.Absolute,
            out Uri? uri
        ) && uri is { Scheme: "http" or "https", UserInfo: "" }
            ? uri
            : throw new InputException(
                "--cluster must list addresses such as http://127.0.0.1:8051, with commas between and no user or password."
            );
}
