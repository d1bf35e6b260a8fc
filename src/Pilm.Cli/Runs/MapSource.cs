using System.Runtime.CompilerServices;
using Pilm.Maps.Files;
using Pilm.Maps.Tying;
using Pilm.Networks;

namespace Pilm.Cli.Runs;

/// <summary>A map and what to do with it. Nothing is inlined, so that only a call loads Pilm.Maps.</summary>
internal sealed record MapSource(string Path, MapChoices Choices)
{
    /// <inheritdoc cref="MapTying.RequireUnchanged"/>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void RequireUnchanged(MapCopy map) => MapTying.RequireUnchanged(map);

    /// <inheritdoc cref="MapFormats.FilesAt"/>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public List<string> Files() => MapFormats.FilesAt(Path).ConvertAll(file => file.Path);

    /// <summary>Reads the map.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public NetworkOptions AddTo(NetworkOptions options) => new MapTying(Path, Choices).AddTo(options);
}
