using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Support;

internal static class EpsgSystems
{
    private static readonly Lazy<Dictionary<int, CoordinateSystem>> ByCode = new(() =>
        new EpsgTable("projected")
            .Rows.Select(row => EpsgCodes.Get(row.Code))
            .Concat(EpsgDatum.All.Select(datum => datum.System))
            .ToDictionary(system => system.Code!.Value)
    );

    extension(EpsgCodes)
    {
        /// <summary>Every grid and datum.</summary>
        public static IReadOnlyDictionary<int, CoordinateSystem> All => ByCode.Value;
    }
}
