using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Commands;

/// <summary>How a client reaches a cluster.</summary>
internal sealed class ClusterOptions(Options options, bool required)
{
    private readonly Option<string> _urls = options.Text(
        "--cluster",
        "URLS",
        "The nodes' HTTP addresses, with commas between. Any live one serves.",
        required
    );
    private readonly Option<string> _authority = options.Text(
        "--ca",
        "FILE",
        "The cluster's ca.pem. Also read from PILM_CA."
    );
    private readonly Option<string> _token = options.Text(
        "--token-file",
        "FILE",
        "A file that holds the cluster's token. The token itself is also read from PILM_TOKEN."
    );
    private readonly Option<bool> _insecure = options.Flag(
        "--insecure",
        "Allow the token to be sent without TLS beyond loopback."
    );

    public static string CheckName(string name) =>
        RunService.IsName(name)
            ? name
            : throw new InputException($"The run's name is '{name}'; it must be {RunService.NameRule}.");

    /// <summary>Null if no cluster is named.</summary>
    public ClusterClient? Connect(ParseResult parsed, Invocation context)
    {
        if (parsed.GetValue(_urls) is not { } urls)
            return null;
        string? authorityPath = parsed.GetValue(_authority) ?? Environment.GetEnvironmentVariable("PILM_CA");
        string? token = HttpSettings.ReadToken(parsed.GetValue(_token));
        string defaultScheme = authorityPath is null ? "http" : "https";
        string[] listed = urls.Split(',', StringSplitOptions.TrimEntries);
        Uri[] nodes = Array.ConvertAll(listed, url => ParseUrl(url, defaultScheme));

        bool isExposed = nodes.Any(node => node.Scheme == "http" && !node.IsLoopback);
        if (token is not null && isExposed && !parsed.GetValue(_insecure))
        {
            throw new InputException(
                "The token would be sent in the clear. Use https addresses, or --insecure on a network that you trust."
            );
        }

        var authority = authorityPath is null ? null : Certificates.LoadAuthority(authorityPath);
        return new ClusterClient(new NodeConnection(nodes, token, authority, context), AsTyped(parsed));
    }

    private static Uri ParseUrl(string url, string defaultScheme)
    {
        string scheme = url.Contains("://", StringComparison.Ordinal) ? "" : $"{defaultScheme}://";
        string whole = $"{scheme}{url.TrimEnd('/')}/";
        if (Uri.TryCreate(whole, UriKind.Absolute, out Uri? uri) && uri is { Scheme: "http" or "https", UserInfo: "" })
            return uri;
        throw new InputException(
            "--cluster must list addresses such as http://127.0.0.1:8051, with commas between and no user or password."
        );
    }

    private string AsTyped(ParseResult parsed)
    {
        Option<string>[] withValues = [_urls, _authority, _token];
        List<string> words = [];
        foreach (Option<string> option in withValues)
        {
            if (parsed.GetValue(option) is { } value)
                words.Add($"{option.Name} {Screen.AsArgument(value)}");
        }
        if (parsed.GetValue(_insecure))
            words.Add(_insecure.Name);
        return string.Join(' ', words);
    }
}
