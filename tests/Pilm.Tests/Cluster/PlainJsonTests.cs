using System.Reflection;
using System.Text.Json;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Wire;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Cluster;

/// <summary>A cluster knows a run by the bytes of its settings, so they must be the serializer's.</summary>
public class PlainJsonTests
{
    [Theory, InlineData(0), InlineData(1)]
    public void Every_option_is_written_as_the_serializer_writes_it(int value)
    {
        RunSettings settings = Filled(new RunSettings(), value);
        InputSource input = Filled(new InputSource("", Unit.Degree, null, RangeBias: false, RangeScale: false), value);
        var request = new SolveRequest(input, settings with { TargetCost = double.PositiveInfinity }, Outputs(value));

        Assert.Equal(
            JsonSerializer.Serialize(settings, SettingsFormat.Default.RunSettings),
            SettingsFormat.Write(settings)
        );
        Assert.Equal(
            JsonSerializer.Serialize(request, StoredJson.Default.SolveRequest),
            PlainJson.Of(request).ToJsonString()
        );
    }

    private static OutputChoice Outputs(int value) => Filled(OutputChoice.Default with { }, value);

    private static T Filled<T>(T record, int value)
    {
        PropertyInfo[] properties = typeof(T).GetProperties(BindingFlags.Public | BindingFlags.Instance);
        foreach (PropertyInfo property in properties.Where(each => each.CanWrite && !each.PropertyType.IsArray))
            property.SetValue(record, Of(Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType));
        return record;

        object Of(Type type) =>
            type.IsEnum ? Enum.ToObject(type, value)
            : type == typeof(string) ? "Žofín \"1\" <b>"[..(13 * value)]
            : type == typeof(double) ? value * 1e-7 / 3
            : type == typeof(PairTolerance) ? new PairTolerance(0.02 * value, 0)
            : type == typeof(MapSource) ? new MapSource("old.gpkg", Filled(new MapChoices(), value))
            : Convert.ChangeType(value, type, provider: null);
    }
}
