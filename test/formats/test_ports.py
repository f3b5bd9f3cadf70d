from colregs_predictor.formats.ports import read_ports


def test_the_shipped_index_is_whole_and_tidy():
    ports = read_ports()
    by_name = {port.name: port for port in ports}
    assert len(ports) == 3696
    assert all(port.position.on_earth() and all(port.other_names) for port in ports)
    assert by_name["Goteborg"].other_names == ("Gothenburg",)
    assert by_name["Kunda"].locode == "EEKND"
